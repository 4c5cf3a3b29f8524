# yaml-language-server: $schema=subchan.schema.json
# A real video with a variable bitrate. Its windows come from the sizes and times
# of its segments. The clip is tiny, and so are its pages and its channels.

video:
  playlist: clip/clip.m3u8   # relative to this file
page_size: 100 B
channel_rate: 48 kbit/s
channels: 3
