"""What headings and labels mean, in English, Ukrainian and Russian. Each is understood whole, or not at all."""
