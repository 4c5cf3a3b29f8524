# yaml-language-server: $schema=subchan.schema.json
# A real video with a variable bitrate. Its windows come from the sizes and times
# of its segments. The clip is tiny, and so are its pages and its channels.

video:
  playlist: clip/clip.m3u8   # relative to this file
page_size: 100 B
channel_rate: 48 kbit/s
channels: 3

# ffmpeg 5.1 made the clip from its own test pattern, with bursts of noise to vary the bitrate:
#
#   ffmpeg -f lavfi \
#     -i 'testsrc2=size=160x90:rate=10:duration=60,noise=alls=40:allf=t:enable=between(mod(t\,20)\,8\,11)' \
#     -c:v libx264 -crf 38 -g 20 -sc_threshold 0 -bitexact -f hls -hls_time 2 -hls_playlist_type vod \
#     -hls_segment_type fmp4 -hls_flags single_file -hls_segment_filename clip.mp4 clip.m3u8
