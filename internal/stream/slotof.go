package stream

// SlotOf returns the layer and unit that an intact packet serves. What serves the
// whole GOF goes with the first unit of the base layer, and shares with that of layer 1.
func SlotOf(b []byte) Slot {
	switch p, _ := parsePacket(b); {
	case p.kind >= kindBase && p.kind <= lastLayerKind:
		return p.slot()
	case p.kind == kindShare:
		return Slot{Layer: 1}
	}
	return Slot{}
}
