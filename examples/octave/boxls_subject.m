% The method of spec/method.md, speaking the line protocol of spec/protocol.md.
%
%     boxls conform -- octave --norc --no-history --no-window-system --quiet \
%         --path examples/octave --eval boxls_subject
%
% To test your own code, replace `solve` and `line_search`, and let it call `objective`.
function boxls_subject()
  receive();  % the greeting
  send('ready', 1);
  while true
    [word, numbers] = receive();
    if strcmp(word, 'steps')
      p = struct('maxiter', numbers(2), 'gamma', numbers(3), 'delta', numbers(4), ...
                 'theta', numbers(5), 'c', numbers(6), 'xtol', -1);  % an xtol that is never met
      vectors = reshape(numbers(7:end), [], 4);
    elseif strcmp(word, 'outcome')
      p = struct('maxiter', Inf, 'gamma', 1e-6, 'delta', 0.5, 'theta', 0.5, 'c', 0.1, 'xtol', 1e-8);
      vectors = [reshape(numbers(2:end), [], 3), ones(numbers(1), 1)];
    else
      return  % quit
    end
    send('done', solve(@objective, vectors(:, 1), vectors(:, 2), vectors(:, 3), vectors(:, 4), p));
  end
end

function x = solve(f, x, lower, upper, steps, p)  % Algorithm 1
  free = find(lower < upper)';  % P2
  fx = f(x);  % A1
  k = 0;
  while k < p.maxiter && fx > -Inf && ~isempty(free)
    k = k + 1;
    nu = max(steps, p.c * max(steps(free)));  % A3
    alpha = zeros(size(x));
    for i = free  % A2
      [x, fx, alpha(i)] = line_search(f, x, fx, i, lower(i), upper(i), nu(i), p);
      if fx == -Inf, return, end  % S3
    end
    if any(alpha > 0)
      steps = nu;  % A4
      steps(alpha > 0) = alpha(alpha > 0);
    else
      steps = p.theta * nu;  % A5
      if max(steps(free)) <= p.xtol, return, end  % S1
    end
  end
end

function [x, fx, alpha] = line_search(f, x, fx, i, lower, upper, nu, p)  % Algorithm 2
  start = x(i);
  trial = x;
  alpha = 0;
  for d = [-1, 1]  % L1
    if d < 0, bound = lower; else, bound = upper; end
    room = abs(bound - start);
    omega = nu;
    while omega <= room  % The first trial is an expansion from alpha = 0: one test serves L2 and L4.
      trial(i) = min(max(start + d * omega, lower), upper);  % F2
      if omega == room, trial(i) = bound; end
      if isinf(trial(i)), fx = -Inf; return, end  % S3: unbounded
      value = f(trial);
      s = omega - alpha;
      if ~(value < fx && fx - value >= p.gamma * (s * s)), break, end  % F3
      x = trial;
      fx = value;
      alpha = omega;
      if alpha == room || fx == -Inf, return, end
      omega = min(alpha / p.delta, room);  % L3
    end
    if alpha > 0, return, end  % L5
  end
end

function value = objective(x)
  send('eval', x);
  [~, value] = receive();
end

function send(word, numbers)
  % 17 digits, on a line of its own whatever was printed before.
  fprintf('\n%s%s\n', word, sprintf(' %.17g', numbers));
  if exist('OCTAVE_VERSION', 'builtin'), fflush(stdout); end
end

function [word, numbers] = receive()
  % Not fgetl(stdin): in Octave it waits for the first character of the line after.
  line = input('', 's');
  word = sscanf(line, '%s', 1);
  % Octave reads Inf, but not Infinity.
  numbers = sscanf(strrep(line(numel(word) + 1:end), 'Infinity', 'Inf'), '%f');
end
