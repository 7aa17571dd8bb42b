module LStream = Gramlib.LStream
