CFLAGS ?= -O2 -Wall -Wextra
LDLIBS += -lm
SOURCES = plugin.c
TENON ?= tenon

libexample.so: $(SOURCES) tenon.h
	$(CC) -std=c99 $(CFLAGS) -fPIC -shared -o $@ $(SOURCES) $(LDFLAGS) $(LDLIBS)

.PHONY: test
test: libexample.so
	$(TENON) plugin test libexample.so
	$(TENON) verify case.ron --plugins .
