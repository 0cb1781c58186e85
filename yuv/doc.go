// Package yuv holds video frames, streams them as Y4M or raw YUV, and measures
// PSNR and SSIM.
//
// Frames may have any size, odd ones included, 4:2:0, 4:2:2, 4:4:4, 4:1:1 or
// grey sampling, and 8 to 12 bits a sample.
package yuv
