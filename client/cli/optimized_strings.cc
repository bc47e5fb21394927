// The linker keeps the first copy of a template's code that it meets. This file comes first, so
// that the readers do not get the copy from a file that is built without optimization.

#include <string>

template class std::basic_string<char>;
