/* A mailbox whose receiver waits with `if` where it needs `while`. The explorer wakes it
 * spuriously, or lets the other receiver take the letter first:
 *
 *     reclaimbench explore mailbox.cpp */
#include <cassert>
#include <condition_variable>
#include <mutex>
#include <queue>
#include <thread>

static std::mutex mutex;
static std::condition_variable arrived;
static std::queue<int> letters;

static void send(int letter)
{
    std::lock_guard<std::mutex> lock(mutex);
    letters.push(letter);
    arrived.notify_one();
}

static void receive()
{
    std::unique_lock<std::mutex> lock(mutex);
    if (letters.empty())
        arrived.wait(lock);
    assert(!letters.empty());
    letters.pop();
}

int main()
{
    std::thread first(receive), second(receive);
    send(1);
    send(2);
    first.join();
    second.join();
}
