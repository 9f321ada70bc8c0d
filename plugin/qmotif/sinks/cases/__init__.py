"""The pages. Python works out every figure and picture, and `script/` draws what is in view."""
