//! Spectral features with the numbers of librosa, Whisper and Kaldi.
