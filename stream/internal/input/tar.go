package input

import (
	"archive/tar"
	"bufio"
	"bytes"
	"errors"
	"io"
	"strconv"
	"strings"
)

// Offsets in the header of a tar member.
const (
	tarMode     = 100
	tarChecksum = 148
	tarType     = 156
	tarMagic    = 257
	tarBlock    = 512
)

// isTar recognises a tar archive by its first header. It waits for a pipe only while the bytes so
// far look more like a header than like text.
func isTar(l *lookahead) bool {
	for len(l.buf) < tarBlock && (mayBeTar(l.buf) || l.from.ready(0)) && l.more() {
	}
	if len(l.buf) <= tarMagic {
		return false
	}
	if magic := l.buf[tarMagic:]; bytes.HasPrefix(magic, []byte("ustar\x00")) || bytes.HasPrefix(magic, []byte("ustar  \x00")) {
		return true
	}
	return len(l.buf) >= tarBlock && hasTarChecksum(l.buf[:tarBlock])
}

func mayBeTar(head []byte) bool {
	if len(head) == 0 {
		return true
	}
	name, padding, _ := bytes.Cut(head[:min(len(head), tarMode)], []byte{0})
	numbers := head[min(len(head), tarMode):min(len(head), tarMode+8)]
	return !isIn("<{[\"\x00\xef\xfe\xff", head[0]) && !bytes.ContainsAny(name, "\r\n") &&
		len(bytes.Trim(padding, "\x00")) == 0 && len(bytes.Trim(numbers, "01234567 \x00")) == 0
}

// hasTarChecksum recognises the oldest form of header, which has no magic.
func hasTarChecksum(header []byte) bool {
	field := header[tarChecksum:tarType]
	stated, err := strconv.ParseUint(strings.Trim(string(field), " \x00"), 8, 32)
	var sum uint64
	for i, c := range header {
		if tarChecksum <= i && i < tarType {
			c = ' '
		}
		sum += uint64(c)
	}
	return err == nil && sum == stated && bytes.IndexByte(header, 0) >= 0
}

type tarArchive struct {
	cfg    *Config
	src    *bufio.Reader
	reader *tar.Reader
}

func newTarArchive(r io.Reader, cfg *Config) *tarArchive {
	src := newBuffered(r)
	return &tarArchive{cfg, src, tar.NewReader(unending{src})}
}

// unending fails at the end of its input. The library would take an archive that is cut between
// two members for a whole one.
type unending struct{ io.Reader }

func (u unending) Read(p []byte) (int, error) {
	n, err := u.Reader.Read(p)
	return n, unexpected(err)
}

func (a *tarArchive) next() (string, error) {
	for {
		header, err := a.reader.Next()
		switch {
		case err == io.EOF:
			// Reading on checks the codec's checksum, and finds archives that were joined by cat.
			if _, err := skipZeros(a.src); err != nil {
				return "", err
			}
			a.reader = tar.NewReader(unending{a.src})
		case errors.Is(err, tar.ErrHeader):
			return "", archiveError("tar", a.cfg, errors.New("the header of a member is wrong"))
		case err != nil && !errors.Is(err, tar.ErrInsecurePath):
			return "", archiveError("tar", a.cfg, err)
		case header.Typeflag == tar.TypeReg, header.Typeflag == tar.TypeCont, header.Typeflag == tar.TypeGNUSparse:
			return cleanName(header.Name), nil
		}
	}
}

func (a *tarArchive) open(cfg *Config) (io.Reader, error) { return &tarMember{a, cfg}, nil }

func (a *tarArchive) release() {
	if a.src != nil {
		releaseBuffered(a.src)
	}
	a.src, a.reader = nil, nil
}

type tarMember struct {
	archive *tarArchive
	cfg     *Config
}

func (m *tarMember) Read(p []byte) (int, error) {
	n, err := m.archive.reader.Read(p)
	if err != nil && err != io.EOF {
		err = archiveError("tar", m.cfg, err)
	}
	return n, err
}
