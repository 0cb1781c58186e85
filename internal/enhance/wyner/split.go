package wyner

// A chunk is the part of a round that makes one codeword.
type chunk struct{ start, end int }

const (
	// stride is the unit in which rounds are measured and split.
	stride = 1024
	// maxChunk bounds a codeword's length, which keeps its decoding in cache.
	maxChunk = 400_000
	// grain is the ideal length past which a round is split, so that a stream can be cut finely.
	grain = 12_000
)

// strideLengths returns the ideal length of each stride of a round whose bits are known.
func (r *round) strideLengths() (lengths []int, total int) {
	for at := 0; at < len(r.bits); at += stride {
		end := min(at+stride, len(r.bits))
		lengths = append(lengths, idealBits(r.bits[at:end], r.llrs[at:end]))
		total += lengths[len(lengths)-1]
	}
	return lengths, total
}

// splitEvenly divides a round into chunks of about equal ideal length.
func (r *round) splitEvenly() (chunks []chunk) {
	lengths, left := r.strideLengths()
	share, longest := left/(left/grain+1)+1, len(r.bits)/(len(r.bits)/maxChunk+1)+1
	c, sum := chunk{}, 0
	for i, length := range lengths {
		c.end, sum, left = min(c.end+stride, len(r.bits)), sum+length, left-length
		if i == len(lengths)-1 || sum >= share && left > share/4 || c.end-c.start >= longest {
			chunks, c, sum = append(chunks, c), chunk{c.end, c.end}, 0
		}
	}
	return chunks
}

// splitByBand gives each band a chunk of its own, as the paper does.
func (r *round) splitByBand() (chunks []chunk) {
	start := 0
	for _, end := range r.bands {
		for start < end {
			chunks = append(chunks, chunk{start, min(end, start+16*maxChunk)})
			start = chunks[len(chunks)-1].end
		}
	}
	return chunks
}

// prefix returns the start of a chunk that has about the given ideal length.
func (r *round) prefix(c chunk, length int) chunk {
	const step = 64
	end := c.start
	for ; end+step < c.end; end += step {
		if length -= idealBits(r.bits[end:end+step], r.llrs[end:end+step]); length < 0 {
			break
		}
	}
	return chunk{c.start, end}
}
