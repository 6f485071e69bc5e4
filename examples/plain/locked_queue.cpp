/* A queue that uses none of our headers: four functions around std::deque. */
#include <deque>
#include <mutex>

struct Queue {
    std::mutex lock;
    std::deque<long> items;
};

Queue *queue_new()
{
    return new Queue;
}

void queue_enqueue(Queue *queue, long value)
{
    std::lock_guard guard(queue->lock);
    queue->items.push_back(value);
}

bool queue_dequeue(Queue *queue, long *value)
{
    std::lock_guard guard(queue->lock);
    if (queue->items.empty())
        return false;
    *value = queue->items.front();
    queue->items.pop_front();
    return true;
}

void queue_delete(Queue *queue)
{
    delete queue;
}
