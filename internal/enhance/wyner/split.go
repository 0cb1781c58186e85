package wyner

// A chunk is the part of a bit plane that makes one codeword.
type chunk struct{ start, end int }

const (
	// stride is the unit in which bit planes are measured and split.
	stride = 1024
	// maxChunk bounds a codeword's length, which keeps its decoding in cache.
	maxChunk = 400_000
	// grain is the ideal length past which a bit plane is split, so that a stream can be cut finely.
	grain = 24_000
)

// strideLengths returns the ideal length of each stride of a bit plane whose bits are known.
func (p *bitPlane) strideLengths() (lengths []int, total int) {
	for at := 0; at < len(p.bits); at += stride {
		end := min(at+stride, len(p.bits))
		lengths = append(lengths, p.idealLength(chunk{at, end}))
		total += lengths[len(lengths)-1]
	}
	return lengths, total
}

// splitEvenly divides a bit plane into chunks of about equal ideal length.
func (p *bitPlane) splitEvenly() (chunks []chunk) {
	lengths, left := p.strideLengths()
	share, longest := left/(left/grain+1)+1, len(p.bits)/(len(p.bits)/maxChunk+1)+1
	c, sum := chunk{}, 0
	for i, length := range lengths {
		c.end, sum, left = min(c.end+stride, len(p.bits)), sum+length, left-length
		if i == len(lengths)-1 || sum >= share && left > share/4 || c.end-c.start >= longest {
			chunks, c, sum = append(chunks, c), chunk{c.end, c.end}, 0
		}
	}
	return chunks
}

// splitByBand gives each band a chunk of its own, as the paper does.
func (p *bitPlane) splitByBand() (chunks []chunk) {
	start := 0
	for _, end := range p.bandEnds {
		for start < end {
			chunks = append(chunks, chunk{start, min(end, start+16*maxChunk)})
			start = chunks[len(chunks)-1].end
		}
	}
	return chunks
}

// prefix returns the start of a chunk that has about the given ideal length.
func (p *bitPlane) prefix(c chunk, length int) chunk {
	const step = 64
	end := c.start
	for ; end+step < c.end; end += step {
		if length -= p.idealLength(chunk{end, end + step}); length < 0 {
			break
		}
	}
	return chunk{c.start, end}
}
