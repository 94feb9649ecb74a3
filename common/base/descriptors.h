/* File descriptors, for a process that has forked and must not hold its parent's. */
#pragma once

/* Closes every descriptor from `first` upward. */
void descriptors_close_from(int first);
