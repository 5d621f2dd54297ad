CXXFLAGS ?= -O2 -Wall -Wextra
SOURCES = plugin.cpp
TENON ?= tenon

libexample.so: $(SOURCES) tenon.h
	$(CXX) -std=c++17 $(CXXFLAGS) -fPIC -shared -o $@ $(SOURCES) $(LDFLAGS) $(LDLIBS)

.PHONY: test
test: libexample.so
	$(TENON) plugin test libexample.so
	$(TENON) verify case.ron --plugins .
