"""The NumPy back end, imported only for battles large enough to repay the import."""
