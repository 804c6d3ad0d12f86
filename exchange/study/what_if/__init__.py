"""What if: the same commands through two engines, one of them with some settings changed."""
