"""Software in the loop: the core behind its packet handler, on the host or under QEMU."""
