# yaml-language-server: $schema=subchan.schema.json
# How much deeper grouping buys. "plan" keeps the best depth for each channel;
# "compare" lets each depth fill all the channels alone.

video:
  duration: 2h
first_window: 100
channels: 4
strategies:
  - fdpb   # depth 2
  - name: grouped
    options: {max_groups: 5}
  - name: recursive
    options: {max_depth: 5}
