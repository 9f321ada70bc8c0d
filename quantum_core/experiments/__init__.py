"""The paper's numerical section: clustering when weights are known only approximately."""
