video: {duration: 2min, bitrate: 64 kbit/s, preload: 10s}
max_wait: 0s
page_size: 2000
strategies: [fdpb]
