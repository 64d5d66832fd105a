//! Audio files to planar samples, block by block.
