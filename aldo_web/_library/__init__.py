"""What `aldo_web.library` rests on."""
