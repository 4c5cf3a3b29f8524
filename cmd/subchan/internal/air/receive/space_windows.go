package receive

import "golang.org/x/sys/windows"

func freeSpace(dir string) (int64, bool) {
	var free uint64
	path, err := windows.UTF16PtrFromString(dir)
	if err == nil {
		err = windows.GetDiskFreeSpaceEx(path, &free, nil, nil)
	}
	return int64(free), err == nil
}
