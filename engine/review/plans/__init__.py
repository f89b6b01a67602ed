"""Plans that users bring: score them, edit them and improve them."""
