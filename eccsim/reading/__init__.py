"""Files as people save them: encodings, separators, number forms and spellings."""
