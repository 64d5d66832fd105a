//! Measures and changes of level: loudness, statistics, silence and companding.
