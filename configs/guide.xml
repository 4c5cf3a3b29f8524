<tv><programme channel="1"><title>Film</title></programme></tv>
