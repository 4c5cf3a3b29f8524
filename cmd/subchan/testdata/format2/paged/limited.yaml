video: {playlist: long.m3u8}
bandwidth: 200 kbit/s
receiver: {bandwidth: 100 kbit/s, tuners: 3}
transport: flute
loss: 0.5%
page_size: 640
strategies: recursive
