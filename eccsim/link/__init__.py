"""What lies between a payload and the channel: CRCs, cutting to size, interleavers and modulation."""
