"""Codes whose words are the multiples of a generator polynomial: cyclic, BCH and Reed–Solomon."""
