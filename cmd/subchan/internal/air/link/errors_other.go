//go:build !windows

package link

import "syscall"

var (
	// dropErrors say that a full queue or a firewall's rule took one packet.
	dropErrors = []error{syscall.ENOBUFS, syscall.EPERM}

	// downErrors say that the interface, its address or the route is gone.
	downErrors = []error{
		syscall.ENETDOWN, syscall.ENETUNREACH, syscall.EHOSTDOWN, syscall.EHOSTUNREACH, syscall.EADDRNOTAVAIL, syscall.ENODEV, syscall.ENXIO,
	}
)
