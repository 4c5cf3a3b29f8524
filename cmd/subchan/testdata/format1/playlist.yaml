video:
  playlist: video.m3u8
page_size: 10 B
channel_rate: 80 bit/s
channels: 2
strategies: [fdpb, recursive]
