module github.com/talstream/talstream/bench/peers/gosax

go 1.26.0

require github.com/orisano/gosax v1.1.4
