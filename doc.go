// Package wz is a layered Wyner-Ziv video codec.
//
// An [Encoder] cuts video into groups of frames (GOFs). It codes each as an H.264
// base layer and some enhancement layers, and writes them as packets. A [Decoder]
// uses the base layer, or any other picture near enough to the source, as side
// information from which to decode as many layers as have arrived.
//
// Those two take a whole stream at a time. For live video, a [FrameEncoder] takes a frame
// and gives packets, and a [PacketDecoder] takes packets, in any order, and gives frames.
// [Cut] lowers the rate of a stream, and a [MappedSource] is side information that knows its damage.
package wz
