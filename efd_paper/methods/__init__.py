"""The paper's five methods, and what they share. Import the methods from ``efd_paper``."""
