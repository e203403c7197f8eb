package store

import (
	"errors"

	"golang.org/x/sys/windows"
)

// restrict leaves a file, or a folder and all within it, to this user, the system and the
// administrators. Windows ignores a file's mode, and would inherit whatever the parent allows.
func restrict(path string) error {
	user, err := windows.GetCurrentProcessToken().GetTokenUser()
	if err != nil {
		return err
	}
	const allow = "(A;OICI;FA;;;" // full access, inherited by files and folders
	descriptor, err := windows.SecurityDescriptorFromString("D:P" + allow + user.User.Sid.String() + ")" + allow +
		"SY)" + allow + "BA)")
	if err != nil {
		return err
	}
	list, _, err := descriptor.DACL()
	if err != nil {
		return err
	}
	err = windows.SetNamedSecurityInfo(path, windows.SE_FILE_OBJECT,
		windows.DACL_SECURITY_INFORMATION|windows.PROTECTED_DACL_SECURITY_INFORMATION, nil, nil, list, nil)
	if errors.Is(err, errors.ErrUnsupported) { // a FAT disk has no permissions at all
		return nil
	}
	return err
}
