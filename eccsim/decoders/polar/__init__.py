"""Successive cancellation and list decoding, of polar and Reed–Muller codes."""
