package outfile

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// aclAttribute is the extended attribute that holds a file's access control list.
const aclAttribute = "system.posix_acl_access"

// keepACL gives f the access control list of the file at old, in place of any that it has
// inherited from its folder. The mode alone would not do: under an ACL its group bits are the
// mask, the most that any named user or group may have.
func keepACL(f *os.File, old string) error {
	size, err := unix.Getxattr(old, aclAttribute, nil)
	if hasNoACL(err) {
		if _, err := unix.Fgetxattr(int(f.Fd()), aclAttribute, nil); hasNoACL(err) {
			return nil
		}
		return unix.Fremovexattr(int(f.Fd()), aclAttribute)
	}
	if err != nil {
		return err
	}
	acl := make([]byte, size)
	if size, err = unix.Getxattr(old, aclAttribute, acl); err != nil {
		return err
	}
	return unix.Fsetxattr(int(f.Fd()), aclAttribute, acl[:size], 0)
}

func hasNoACL(err error) bool {
	return errors.Is(err, unix.ENODATA) || errors.Is(err, errors.ErrUnsupported)
}
