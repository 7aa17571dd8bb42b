module LStream = LStream
