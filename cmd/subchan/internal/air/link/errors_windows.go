package link

import "golang.org/x/sys/windows"

var (
	dropErrors = []error{windows.WSAENOBUFS}
	downErrors = []error{windows.WSAENETDOWN, windows.WSAENETUNREACH, windows.WSAEHOSTUNREACH, windows.WSAEADDRNOTAVAIL}
)
