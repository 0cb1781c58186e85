// Package e2e tests the built commands as processes: on files as people have
// them, and when the world around them fails.
package e2e
