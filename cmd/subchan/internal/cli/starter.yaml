# A subchan config. Run it with: subchan plan FILE
# A flag beats a SUBCHAN_* variable, which beats this file.

video:
  duration: 2h
  # playlist: movie.m3u8   # or this, with page_size and channel_rate

# Each channel has the video's bitrate.
channels: 5

# Page 1 is sent at least every so many slots. A larger first window cuts the
# video finer, and brings the wait nearer to its limit.
first_window: 9

# Other ways to ask, in place of the two settings above:
# page_duration: 3s        # with channels: the shortest wait
# max_wait: 30s            # without channels: the fewest channels
# page_size: 16KiB         # with channel_rate, in place of page_duration
# channel_rate: 5Mbps

# policy: fixed-delay      # or fixed-start, which needs synchronized channels
# receiver:
#   tuners: 2              # the most channels that a viewer can take at once

# With none named, every built-in takes part. See: subchan plugin list
# strategies:
#   - fdpb
#   - name: recursive
#     options: {max_depth: 5}
#   - forest

# effort: normal           # low, normal, high or max
# timeout: 30s             # then searches give their best so far
