"""What `gr-pcm station` carries: standard input and output, UDP datagrams, or KISS frames."""
