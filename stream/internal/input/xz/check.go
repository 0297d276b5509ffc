package xz

import (
	"crypto/sha256"
	"hash"
	"hash/crc32"
	"hash/crc64"
)

// checkKind is the kind of checksum that follows each block of a stream.
type checkKind byte

const (
	checkNone   checkKind = 0
	checkCRC32  checkKind = 1
	checkCRC64  checkKind = 4
	checkSHA256 checkKind = 10

	maxCheckSize = sha256.Size
)

var checkSizes = map[checkKind]int{checkNone: 0, checkCRC32: 4, checkCRC64: 8, checkSHA256: sha256.Size}

// check sums the output of a block.
type check struct {
	kind checkKind
	crc  uint64
	sha  hash.Hash
}

func (c *check) reset(kind checkKind) {
	if *c = (check{kind: kind}); kind == checkSHA256 {
		c.sha = sha256.New()
	}
}

func (c *check) write(p []byte) {
	switch c.kind {
	case checkCRC32:
		c.crc = uint64(crc32.Update(uint32(c.crc), crc32.IEEETable, p))
	case checkCRC64:
		c.crc = crc64.Update(c.crc, crc64.MakeTable(crc64.ECMA), p) // that table is made only once
	case checkSHA256:
		c.sha.Write(p)
	}
}

func (c *check) appendSum(to []byte) []byte {
	if c.kind == checkSHA256 {
		return c.sha.Sum(to)
	}
	return le.AppendUint64(to, c.crc)[:len(to)+checkSizes[c.kind]]
}
