"""qmotif"""
