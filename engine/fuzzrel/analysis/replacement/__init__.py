"""When to replace a wearing unit: the cost rate of age replacement, its ranges, and their wording."""
