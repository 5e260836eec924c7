string type
string path
int32[] classes
