// Package wz is a layered Wyner-Ziv video codec.
//
// An [Encoder] cuts video into groups of frames (GOFs). It codes each as an H.264
// base layer and some enhancement layers, and writes them as packets. A [Decoder]
// uses the base layer, or any other picture near enough to the source, as side
// information from which to decode as many layers as have arrived.
package wz
