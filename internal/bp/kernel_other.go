package bp

func update(l *layer, _ bool) { updatePortable(l) }
