let first n items = CList.firstn (min n (List.length items)) items
let flag condition = if condition then 1. else 0.
let scaled n = log (1. +. float n)
