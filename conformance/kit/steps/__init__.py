"""Level steps: is it the paper's method?"""
