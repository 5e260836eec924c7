Header header
NeuroHeader neuroheader
string version
int32 event
float32 duration
int32 family
string description
