Header header
NeuroHeader neuroheader
uint16 sr
NeuroDataFloat eeg
NeuroDataFloat exg
NeuroDataInt32 tri
