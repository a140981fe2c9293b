! The method of spec/method.md, speaking the line protocol of spec/protocol.md.
!
!     gfortran -O2 boxls_subject.f90 -o subject && boxls conform -- ./subject
!
! To test your own code, replace `solve` and `line_search`, and let it call `objective`.
program boxls_subject
  use, intrinsic :: iso_fortran_env, only: dp => real64, input_unit, output_unit
  implicit none
  real(dp), allocatable :: x(:), lower(:), upper(:), steps(:)
  real(dp) :: gamma, delta, theta, c, xtol, fx
  character(:), allocatable :: line
  character(8) :: word
  integer :: n, maxiter
  logical :: unbounded

  line = next_line()  ! the greeting
  call send('ready 1', [real(dp) ::])
  do
    line = next_line()
    if (line == 'quit') exit
    read (line, *) word, n
    allocate (x(n), lower(n), upper(n), steps(n))
    if (word == 'steps') then
      read (line, *) word, n, maxiter, gamma, delta, theta, c, x, lower, upper, steps
      xtol = -1  ! never met: only maxiter and S3 end the run
    else
      read (line, *) word, n, x, lower, upper
      maxiter = huge(maxiter); gamma = 1e-6_dp; delta = 0.5_dp; theta = 0.5_dp; c = 0.1_dp
      steps = 1; xtol = 1e-8_dp
    end if
    call solve()
    call send('done', x)
    deallocate (x, lower, upper, steps)
  end do

contains

  subroutine solve()  ! Algorithm 1
    real(dp) :: nu(n), alpha(n)
    logical :: free(n)
    integer :: k, i

    free = lower < upper  ! P2
    fx = objective(x)  ! A1
    unbounded = fx < -huge(fx)  ! S3
    do k = 1, maxiter
      if (unbounded .or. .not. any(free)) return
      call send('report', [x, steps])  ! optional: for level theorems
      nu = max(steps, c * maxval(steps, mask=free))  ! A3
      alpha = 0
      do i = 1, n  ! A2
        if (free(i)) call line_search(i, nu(i), alpha(i))
        if (unbounded) return
      end do
      if (any(alpha > 0)) then
        steps = merge(alpha, nu, alpha > 0)  ! A4
      else
        steps = theta * nu  ! A5
        if (maxval(steps, mask=free) <= xtol) return  ! S1
      end if
    end do
  end subroutine

  subroutine line_search(i, nu, alpha)  ! Algorithm 2: moves x and fx
    integer, intent(in) :: i
    real(dp), intent(in) :: nu
    real(dp), intent(out) :: alpha
    real(dp) :: trial(n), start, bound, room, omega, value
    integer :: d

    start = x(i); trial = x; alpha = 0
    do d = -1, 1, 2  ! L1
      bound = merge(lower(i), upper(i), d < 0)
      room = abs(bound - start)
      if (nu > room) cycle
      omega = nu
      do  ! The first trial is an expansion from alpha = 0, so one test serves L2 and L4.
        trial(i) = merge(bound, min(max(start + d * omega, lower(i)), upper(i)), omega == room)  ! F2
        unbounded = abs(trial(i)) > huge(start)  ! S3
        if (unbounded) return
        value = objective(trial)
        if (.not. (value < fx .and. fx - value >= gamma * (omega - alpha)**2)) exit  ! F3
        x = trial; fx = value; alpha = omega
        unbounded = fx < -huge(fx)  ! S3
        if (unbounded .or. alpha >= room) return
        omega = min(alpha / delta, room)  ! L3
      end do
      if (alpha > 0) return  ! L5
    end do
  end subroutine

  real(dp) function objective(point)
    real(dp), intent(in) :: point(:)
    character(:), allocatable :: answer
    character(5) :: label

    call send('eval', point)
    answer = next_line()
    read (answer, *) label, objective
  end function

  subroutine send(label, numbers)
    character(*), intent(in) :: label
    real(dp), intent(in) :: numbers(:)

    ! 17 digits, on a line of its own whatever was printed before. `print *` may wrap the line.
    write (output_unit, '(/, a, *(1x, es24.16e3))') label, numbers
    flush (output_unit)
  end subroutine

  function next_line() result(text)  ! of any length; the end of input reads as `quit`
    character(:), allocatable :: text
    character(256) :: piece
    integer :: length, status

    text = ''
    do
      read (input_unit, '(a)', advance='no', size=length, iostat=status) piece
      text = text//piece(:length)
      if (status /= 0) exit
    end do
    if (.not. is_iostat_eor(status)) text = 'quit'
  end function

end program
