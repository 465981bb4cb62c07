"""The trapping sets behind an error floor, found by decoding a store's failed frames again."""
