package neon

// Int returns a register that holds n.
func (f *File) Int(n int) R {
	r := f.General()
	f.Line("MOVD $%d, %s", n, r)
	return r
}

// Copy returns r in a new register.
func (f *File) Copy(r R) R {
	to := f.General()
	f.Line("MOVD %s, %s", r, to)
	return to
}

// Index returns p + i<<shift in a new register.
func (f *File) Index(p, i R, shift int) R {
	to := f.General()
	f.Line("ADD %s<<%d, %s, %s", i, shift, p, to)
	return to
}

// Add adds step to r.
func (f *File) Add(r, step R) { f.Line("ADD %s, %s", step, r) }

// AddInt adds n to r.
func (f *File) AddInt(r R, n int) { f.Line("ADD $%d, %s", n, r) }

// Loop runs body, and takes step from left, until none is left. It runs at least once.
func (f *File) Loop(label string, left R, step int, body func()) {
	f.text.WriteString("\n" + label + ":\n")
	f.Scope(body)
	f.Line("SUBS $%d, %s", step, left)
	f.Line("BGT %s", label)
}
