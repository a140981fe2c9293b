"""Level theorems: which of the paper's guarantees do the subject's own runs keep?"""
